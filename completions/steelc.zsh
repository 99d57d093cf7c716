#compdef steelc
# Zsh completion for steelc. The words come from `--help`, so they always suit the installed version.

local steelc=$words[1] command word value
local -a commands help entries

commands=(${(f)"$($steelc --help 2>/dev/null | sed -n 's/^  \([a-z][a-z]*\) .*   *\(.*\)/\1:\2/p')"})
for word in $words[2,CURRENT-1]; do
  [[ -z $command && -n ${(M)commands:#${word}:*} ]] && command=$word
done
help=(${(f)"$($steelc $command --help 2>/dev/null)"})
value=$(print -rl -- $help |
  awk -v flag="$words[CURRENT-1]" '/^  --/ && $1 == flag && $2 ~ /\|/ { print $2 }')

if [[ -n $value ]]; then
  compadd -- ${(s:|:)value}
elif [[ $PREFIX == -* ]]; then
  entries=(${(f)"$(print -rl -- $help | sed -n 's/^  \(--[a-z-]*\) .*   *\(.*\)/\1:\2/p')"})
  _describe option entries
elif [[ -z $command ]]; then
  _describe command commands
elif [[ $command == explain ]]; then
  entries=(${(f)"$($steelc explain 2>/dev/null | sed 's/  */:/')"})
  _describe 'error code' entries
elif [[ $words[CURRENT-1] == --(replay|save-schedule) ]]; then
  _files
else
  _files -g '*.stl'
fi
