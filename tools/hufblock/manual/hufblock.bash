# bash completion for hufblock.
# shellcheck shell=bash

_hufblock() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local word name choices='' joined='' kind='' options_ended='' words=()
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
    words+=("$word")
  done

  # Generated from options.py by generate.py.
  local options=(
    -d --decompress
    -t --test
    -l --list
    --analyze
    --bench
    -h --help
    -V --version
    -c --stdout
    -o --output
    --output-dir
    -r --recursive
    --files-from
    --null
    --base
    -f --force
    --direct
    -k --keep
    --rm
    --no-sparse
    -n --no-name
    -1 -2 -3 -4 -5 -6 -7 -8 -9
    --fast
    --best
    -T --threads
    -B --block-size
    --filter
    --width
    --compat
    --flush-timeout
    --format
    --range
    --salvage
    --pass-through
    --max-output
    -q --quiet
    -v --verbose
    --json
    --codes
    --tree
  )
  local reading='^-[dtlhVcrfkn123456789qv]*[dtl]|^(--decompress|--test|--list|--range|--salvage)$'
  case $previous in
    -o | --output) kind='file' ;;
    --output-dir) kind='directory' ;;
    --files-from) kind='file' ;;
    --base) kind='file' ;;
    -T | --threads) return ;;
    -B | --block-size) choices='64K 256K 1M 4M 16M' ;;
    --filter) choices='auto none planes float delta' ;;
    --width) choices='1 2 4 8' ;;
    --compat) choices='0 1 2' ;;
    --flush-timeout) return ;;
    --format) choices='hfb hfmn' ;;
    --range) return ;;
    --max-output) return ;;
    --tree) [[ $joined ]] && choices='text dot' ;;
  esac
  # End of the generated part.

  [[ ! $choices && ! $options_ended && $current == -* ]] && choices=${options[*]}
  if [[ $choices ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
    return
  fi

  for word in "${words[@]}"; do
    [[ $word == --pass-through ]] && kind=${kind:-file}
  done
  for word in "${words[@]}"; do
    [[ $word =~ $reading ]] && kind=${kind:-archive}
  done
  while IFS= read -r name; do
    if [[ ${kind:-file} == file || -d ${name/#\~\//$HOME/} || ($kind == archive && ${name,,} =~ \.(hfb|hfmn)$) ]]; then
      COMPREPLY+=("$name")
    fi
  done < <(compgen -f -- "$current")
}

complete -o filenames -F _hufblock hufblock
