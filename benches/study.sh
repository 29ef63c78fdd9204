#!/bin/sh
# Runs the commands of docs/case-study.md again, and puts what they print into the page.
set -eu
cd "$(dirname "$0")/.."
cargo build --release --quiet
PATH="$PWD/target/release:$PATH"
page=docs/case-study.md
new=target/case-study.md
in_block=no
while IFS= read -r line; do
    case "$in_block $line" in
        'no ```console timed') in_block=yes ;;
        'yes ```') in_block=no ;;
        'yes $ '*)
            printf '%s\n' "$line"
            sh -ec "${line#??}" < /dev/null
            continue
            ;;
        yes*) continue ;;
    esac
    printf '%s\n' "$line"
done < "$page" > "$new"
mv "$new" "$page"
