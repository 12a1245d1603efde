# Bash completion for doorway. Commands, options and locks come from doorway itself.

_doorway_offer() {
    mapfile -t COMPREPLY < <(compgen "$@")
}

# _doorway_value DOORWAY PLACEHOLDER WORD, where the placeholder is the value's name in --help.
_doorway_value() {
    case $2 in
    LOCK)
        _doorway_offer -W "$("$1" list --names)" -- "$3"
        compopt -o default 2>/dev/null # or else a file
        ;;
    A,B,...) _doorway_offer -W "$("$1" list --names)" -P "${3%"${3##*,}"}" -- "${3##*,}" ;;
    MODEL) _doorway_offer -W "sc x86 c11" -- "$3" ;;
    PROPERTY) _doorway_offer -W "exclusion no-deadlock promise bounded-waiting withdrawal sleeping" -- "$3" ;;
    PROMISE) _doorway_offer -W "no-deadlock no-starvation first-come-first-served" -- "$3" ;;
    POLICY) _doorway_offer -W "park yield spin" -- "$3" ;;
    COMMAND) _doorway_offer -c -- "$3" ;;
    FILE | BEFORE) compopt -o default 2>/dev/null ;;
    DIR) compopt -o dirnames 2>/dev/null ;;
    esac
}

# _doorway_program POSITION WORD, where the position is that of the program's name.
_doorway_program() {
    if declare -F _command_offset >/dev/null; then
        _command_offset "$1"
    elif ((COMP_CWORD == $1)) && [[ $2 != */* ]]; then
        _doorway_offer -c -- "$2"
    else
        compopt -o default 2>/dev/null
    fi
}

_doorway() {
    local doorway=${1/#\~/$HOME} word=${COMP_WORDS[COMP_CWORD]} help
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]]; then
        help=$("$doorway" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
        _doorway_offer -W "$help --help --version" -- "$word"
        return
    fi
    help=$("$doorway" help "${COMP_WORDS[1]}" 2>/dev/null) || return

    local option placeholder
    local -A placeholders=()
    while read -r option placeholder; do
        placeholders[$option]=$placeholder
    done < <(sed -n 's/^  \(--[a-z-]* [^ ]*\) .*/\1/p' <<<"$help")
    local -A letters=()
    while read -r option placeholder; do
        letters[$option]=$placeholder
    done < <(sed -n 's/^  --[a-z-]* \([^ ]*\) .*; also \(-[a-z]\)$/\2 \1/p' <<<"$help")

    # Bash splits --route=a=b into five words.
    local i expected=
    for ((i = 2; i < COMP_CWORD; i++)); do
        case ${COMP_WORDS[i]} in
        --) ((i++)); break ;;
        -*) expected=${placeholders[${COMP_WORDS[i]}]-${letters[${COMP_WORDS[i]}]-}} ;;
        =) expected=${expected:-LOCK} ;;
        *) [[ $expected ]] || break; expected= ;;
        esac
    done
    [[ $word == = ]] && word=

    if [[ $expected ]]; then
        _doorway_value "$doorway" "$expected" "$word"
    elif [[ $word == -* && $i == "$COMP_CWORD" && ${COMP_WORDS[i - 1]} != -- ]]; then
        _doorway_offer -W "${!placeholders[*]}" -- "$word"
    elif [[ ${help%%$'\n'*} == *PROGRAM* ]]; then
        _doorway_program "$i" "$word"
    elif [[ ${help%%$'\n'*} == *DIR* ]]; then
        _doorway_value "$doorway" DIR "$word"
    elif [[ ${COMP_WORDS[1]} == show ]]; then
        _doorway_offer -W "order grid" -- "$word"
    elif [[ ${COMP_WORDS[1]} == check ]]; then
        help=$("$doorway" check --list | sed -n 's/^\([a-z-]*\)  .*/\1/p')
        _doorway_offer -f -X '!*.c' -- "$word"
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$help" -- "$word")
        compopt -o default 2>/dev/null
    fi
}

complete -F _doorway doorway
