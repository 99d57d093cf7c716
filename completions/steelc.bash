# Bash completion for steelc. The words come from `--help`, so they always suit the installed version.

_steelc() {
  local steelc=${COMP_WORDS[0]} current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local commands command='' word value words=''
  commands=$("$steelc" --help 2>/dev/null | awk '/^  [a-z]/ { print $1 }')
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ -z $command && -n $word && $'\n'$commands$'\n' == *$'\n'"$word"$'\n'* ]]; then
      command=$word
    fi
  done
  local help
  help=$("$steelc" ${command:+"$command"} --help 2>/dev/null)
  value=$(awk -v flag="$previous" '/^  --/ && $1 == flag && $2 ~ /\|/ { print $2 }' <<<"$help")

  if [[ -n $value ]]; then
    words=${value//|/ }
  elif [[ $current == -* ]]; then
    words=$(awk '/^  --/ { print $1 }' <<<"$help")
  elif [[ -z $command ]]; then
    words=$commands
  elif [[ $command == explain ]]; then
    words=$("$steelc" explain 2>/dev/null | awk '{ print $1 }')
  fi
  # With no words, `-o default` completes file names.
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _steelc steelc
