" Recognises Steel source. The extension is shared with 3D models, which start with the word "solid".
autocmd BufRead,BufNewFile *.stl if getline(1) !~# '^solid\>' | set filetype=steel | endif
