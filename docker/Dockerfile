# Build from the checkout's root: docker build -f docker/Dockerfile -t fieldsim .
# Any Debian 12 image will do as the base.
ARG BASE_IMAGE=debian:12.11-slim

FROM ${BASE_IMAGE} AS pinned
ARG NS3_VERSION=3.37-2
ARG GCC_VERSION=12.2.0-*
# Debian keeps only its latest rustc-web, so a pin would soon stop the build.
ARG RUST_VERSION=*
# Every other version is forbidden, so the build fails rather than drift. Cargo.lock pins the crates.
RUN pin() { \
        printf 'Package: %s\nPin: version %s\nPin-Priority: 1001\n\n' "$1" "$2"; \
        printf 'Package: %s\nPin: version *\nPin-Priority: -1\n\n' "$1"; \
    }; \
    { \
        pin "libns3-dev libns3.37" "$NS3_VERSION"; \
        pin "g++-12" "$GCC_VERSION"; \
        pin "cargo-web rustc-web" "$RUST_VERSION"; \
    } >/etc/apt/preferences.d/field-routing

FROM pinned AS build
COPY . /src
WORKDIR /src
# The launcher installs the compilers and ns-3 itself.
RUN ./ns3 run field-anycast-example
RUN ./ns3 build fieldsim && cp build/default/bin/fieldsim /usr/local/bin/ \
    && dpkg-query --show >/build-packages.txt

FROM pinned
RUN apt-get update \
    && apt-get install -y --no-install-recommends libns3.37 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /usr/local/bin/fieldsim /usr/local/bin/
COPY --from=build /build-packages.txt /usr/local/share/fieldsim/
COPY --from=build /src/examples/scenarios /usr/local/share/fieldsim/scenarios
COPY --from=build /src/LICENSES /usr/local/share/doc/fieldsim
WORKDIR /work
ENTRYPOINT ["fieldsim"]
CMD ["--help"]
