#!/usr/bin/env bash
# Shows that Tercet works outside its checkout: from its git URL, and as the crates, the wheel, the
# sdist and the C library. It checks the last commit, and needs Python 3 and a C compiler.
#
# It makes five release builds. With --quick they are not optimized.
set -euo pipefail

case "$*" in
    "") ;;
    --quick)
        export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off
        export CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16
        ;;
    *)
        echo "usage: scripts/check_packages.sh [--quick]" >&2
        exit 2
        ;;
esac

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The builds share those of their dependencies.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
cd "$work"

git clone --quiet "$repository" clone
cp -r clone/corpora/hpsg clone/docs/tutorial.md clone/scripts/check_{examples,notebook}.py .

main_job() {
    "$1" compile hpsg/ace/config.tdl -o hpsg.tca
    "$1" verify hpsg.tca
    "$1" test hpsg.tca hpsg/sentences.txt
}

# Runs a command with nothing on the PATH but a shell and the virtual environment $1.
mkdir shell
ln -s "$BASH" shell/bash
without_rust() {
    env -i HOME="$work" LANG=C.UTF-8 PATH="$work/$1/bin:$work/shell" "${@:2}"
}

echo "== the git URL, for cargo"
cargo install --quiet --locked --git "file://$repository" --root from-git tercet
main_job from-git/bin/tercet

echo "== the crates"
cargo package --quiet --locked --package tercet-runtime --package tercet --no-verify \
    --manifest-path clone/Cargo.toml --target-dir packaged
mkdir crates
for crate in packaged/package/*.crate; do
    tar -xzf "$crate" -C crates
done
compiler=$(echo "$work"/crates/tercet-[0-9]*)
runtime=$(echo "$work"/crates/tercet-runtime-*)
# The runtime of this commit is in no registry.
patch=(--config "patch.crates-io.tercet-runtime.path='$runtime'")
cargo install --quiet --path "$compiler" --root from-crates "${patch[@]}"
main_job from-crates/bin/tercet
cargo check --quiet --release --no-default-features --manifest-path "$compiler/Cargo.toml" "${patch[@]}"
echo 'the dog sleeps' > corpus.txt
cargo run --quiet --release --no-default-features --manifest-path "$runtime/Cargo.toml" \
    --example threads -- hpsg.tca corpus.txt | grep '^1: the dog sleeps'

echo "== the C library"
cargo build --quiet --locked --release --manifest-path clone/runtime/c/Cargo.toml
mkdir -p c/{shared,static}
cp clone/runtime/c/{include/tercet.h,examples/tour.c} clone/runtime/examples/*.tca c
cp "$CARGO_TARGET_DIR"/release/libtercet.a c/static
cp "$CARGO_TARGET_DIR"/release/libtercet.so c/shared
for kind in shared static; do
    cc c/tour.c -Lc/$kind -ltercet -pthread -ldl -lm -o c/$kind/tour
    LD_LIBRARY_PATH=c/$kind c/$kind/tour c/owls.tca c/signs.tca > c/$kind/answers
done
cmp c/{shared,static}/answers

echo "== the git URL, for pip"
python3 -m venv builder
builder/bin/pip install "$(grep '^maturin=' clone/.ci/requirements.txt)"
builder/bin/maturin sdist --manifest-path clone/runtime/python/Cargo.toml --out dist
rm -rf clone
builder/bin/pip wheel --no-deps --wheel-dir dist "git+file://$repository#subdirectory=runtime/python"

echo "== the wheel"
python3 -m venv from-wheel
without_rust from-wheel pip install --quiet --no-index dist/tercet-*-abi3-*.whl
without_rust from-wheel python check_examples.py tutorial.md
main_job from-wheel/bin/tercet
from-wheel/bin/pip install ipykernel nbclient
without_rust from-wheel python check_notebook.py

echo "== the sdist"
python3 -m venv from-sdist
from-sdist/bin/pip install --no-cache-dir dist/tercet-*.tar.gz
without_rust from-sdist python check_examples.py tutorial.md

echo "== all of them work"
