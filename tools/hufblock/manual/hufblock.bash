# bash completion for hufblock.
# shellcheck shell=bash

_hufblock() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local options='-d --decompress -t --test -l --list --analyze --bench -h --help -V --version
    -c --stdout -o --output -f --force -k --keep --rm -r --recursive -n --no-name
    -1 --fast -9 --best -T --threads -B --block-size --filter --width --format
    --range --salvage --max-output -q --quiet -v --verbose --json --codes --tree'
  local word name choices='' joined='' reads_archives='' options_ended=''
  COMPREPLY=()

  # bash splits --filter=delta into three words.
  if [[ $current == = ]]; then
    current='' joined=1
  elif [[ $previous == = ]]; then
    previous=${COMP_WORDS[COMP_CWORD - 2]} joined=1
  fi
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ $word == -- ]]; then
      options_ended=1 previous=''
      break
    fi
    [[ $word =~ ^-[cfknqrv0-9]*[dtl]|^--(decompress|test|list|range|salvage)$ ]] && reads_archives=1
  done

  case $previous in
    --filter) choices='auto none planes float delta' ;;
    --width) choices='1 2 4 8' ;;
    --format) choices='hfb hfmn' ;;
    --tree) [[ $joined ]] && choices='text dot' ;;
    -B | --block-size) choices='64K 256K 1M 4M 16M' ;;
    -T | --threads | --range | --max-output) return ;;
    -o | --output) reads_archives='' ;;
  esac
  [[ ! $choices && ! $options_ended && $current == -* ]] && choices=$options
  if [[ $choices ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
    return
  fi

  while IFS= read -r name; do
    if [[ ! $reads_archives || $name == *.hfb || $name == *.hfmn || -d ${name/#\~\//$HOME/} ]]; then
      COMPREPLY+=("$name")
    fi
  done < <(compgen -f -- "$current")
}

complete -o filenames -F _hufblock hufblock
