#!/usr/bin/env bash
# Completion for norkit. It asks norkit itself for its commands, options, parts and rules.
_norkit() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words=
    if [ "$COMP_CWORD" -eq 1 ]; then
        words=$("$1" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p')
    elif [[ $current == -* ]]; then
        words=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null |
            sed -n 's/^  \(-., \)\?\(--[a-z-]\+\).*/\2/p')
    elif [ "$previous" = --part ] || [ "$previous" = parts ]; then
        words=$("$1" parts | grep -o '^S2[0-9A-Z]*')
        current=${current^^}
    elif [ "$previous" = --rule ]; then
        words=$("$1" rules | cut -d ' ' -f 1)
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _norkit norkit
