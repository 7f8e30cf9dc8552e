# Completes cohort's commands and flags, which it reads from the program's own help.

_cohort() {
  local word=${COMP_WORDS[COMP_CWORD]} choices=
  case ${COMP_WORDS[COMP_CWORD - 1]} in
  --protocol) choices="scalable published" ;;
  --order) choices="fixed free" ;;
  --decoder) choices="auto nearest support-vector model" ;;
  --scenario) choices="products car-park" ;;
  --csv-style) choices="plain semicolon" ;;
  --imbalance) choices="shared causer" ;;
  --game) choices="coverage voting" ;;
  *)
    if ((COMP_CWORD == 1)); then
      choices="--help --version $("$1" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]\+\) .*/\1/p')"
    elif [[ $word == -* ]]; then
      choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(-h,\)\?\(--[a-z-]\+\).*/\2/p')
    fi
    ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _cohort cohort
