#!/usr/bin/env bash
# Shows that Tercet works outside its checkout: installed from git, from the packaged crates and
# from the wheel. It checks the last commit, needs Python 3, and makes three release builds.
set -euo pipefail

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$work/target
cd "$work"

git clone --quiet "$repository" clone
cp -r clone/corpora/hpsg .

main_job() {
    "$1" compile hpsg/ace/config.tdl -o hpsg.tca
    "$1" verify hpsg.tca
    "$1" test hpsg.tca hpsg/sentences.txt
}

echo "== cargo install --git"
cargo install --locked --git "file://$repository" --root from-git tercet
main_job from-git/bin/tercet

echo "== the packaged crates"
cargo package --locked --package tercet-runtime --package tercet --no-verify --manifest-path clone/Cargo.toml
mkdir crates
for crate in target/package/*.crate; do
    tar -xzf "$crate" -C crates
done
# The runtime of this commit is in no registry.
runtime=$(echo "$work"/crates/tercet-runtime-*)
cargo install --path crates/tercet-[0-9]* --root from-crates \
    --config "patch.crates-io.tercet-runtime.path='$runtime'"
main_job from-crates/bin/tercet
echo 'the dog sleeps' > corpus.txt
cargo run --quiet --manifest-path "$runtime/Cargo.toml" --example threads -- hpsg.tca corpus.txt |
    grep '^1: the dog sleeps'

echo "== the wheel"
python3 -m venv venv
venv/bin/pip wheel --quiet --no-deps --wheel-dir wheels clone/runtime/python
rm -rf clone
venv/bin/pip install --quiet --no-index wheels/tercet-*-abi3-*.whl
venv/bin/python - << 'PYTHON'
import tercet

grammar = tercet.Archive("hpsg.tca")
assert grammar.count_many(["the dog sleeps", "the dog sleep"]) == [1, 0]
print(grammar.parse("the dog sleeps")[0].leaves())
PYTHON

echo "== all three work"
