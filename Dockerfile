# The MiniZinc Challenge entry: the organisers' image, with Pawl as its default solver.

# Debian 12's C library is older than the final image's, so the binary runs there.
FROM rust:1-bookworm AS builder
WORKDIR /src
COPY . .
RUN cargo install --locked --path . --root /install

FROM minizinc/mznc2026:latest
COPY --from=builder /install/bin/fzn-pawl /usr/local/bin/
COPY presets /pawl/presets
RUN fzn-pawl --install
RUN echo '{"tagDefaults": [["", "org.pawl.pawl"]]}' > "$HOME/.minizinc/Preferences.json"
# Fails the build unless the default solver is Pawl and it works.
RUN echo 'var 1..3: x; solve maximize x;' | minizinc -v --input-from-stdin 2>&1 \
    | tr '\n' ' ' | grep -q 'fzn-pawl.*x = 3;.*=========='
