" Vim syntax file for Steel.
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

syntax iskeyword @,48-57,_,39

syntax keyword steelDeclaration abstract action as atomic const enum extern fn fun ghost
syntax keyword steelDeclaration import let mut of pcm persistent pred preorder private protocol
syntax keyword steelDeclaration pure struct trusted type
syntax keyword steelControl break continue do else for frame if in match par
syntax keyword steelControl recv return send spawn while with_invariant
syntax keyword steelContract decreases ensures invariant opens preserves requires where with
syntax keyword steelProof apply assert assume drop exists forall not prove unfold
syntax keyword steelConstant emp false null true
syntax keyword steelType array bool cell gcell gmref gref iname int list map
syntax keyword steelType mref option perm prot ref seq set slprop string
" `syntax keyword` would take this word for one of its own options.
syntax match steelProof "\<fold\>"

syntax match steelConstructor "\<\u\k*"
syntax match steelBinder "?\h\k*"
syntax match steelNumber "\<\(0[xX][0-9a-fA-F_]\+\|\d[0-9_]*\)\>"
syntax match steelOperator "|->\|\*\*\|-\*\|==>\|:=\|::\|[↦∗∀∃∧∨¬⇒]"
syntax match steelEscape contained +\\\([nt\\"]\|u{\x*}\)+
syntax region steelString start=+"+ skip=+\\.+ end=+"+ end=+$+ contains=steelEscape
syntax match steelComment "//.*" contains=@Spell
syntax region steelComment start="/\*" end="\*/" contains=@Spell

highlight default link steelDeclaration Keyword
highlight default link steelControl Statement
highlight default link steelContract PreProc
highlight default link steelProof PreProc
highlight default link steelConstant Constant
highlight default link steelType Type
highlight default link steelConstructor Structure
highlight default link steelBinder Identifier
highlight default link steelNumber Number
highlight default link steelOperator Operator
highlight default link steelEscape SpecialChar
highlight default link steelString String
highlight default link steelComment Comment

let b:current_syntax = 'steel'
