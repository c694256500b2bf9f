# himagd and the himag command, on Debian 12.
ARG BASE=docker.io/library/debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/install-packages scripts/packages.txt scripts/
RUN scripts/install-packages build package
COPY . .
RUN cmake -B build -G Ninja -DHIMAG_BUILD_TESTS=OFF --log-level=WARNING \
 && cmake --build build --parallel "$(nproc)" --target package \
 && mv build/himag_*.deb /himag.deb

# `--target worker`: himag-worker for Kubeflow's MPI operator. See docs/backfill.md.
FROM build AS build-worker
RUN scripts/install-packages mpi \
 && cmake -B build --log-level=WARNING \
 && cmake --build build --parallel "$(nproc)" --target himag-worker \
 && cmake --install build --component worker --strip

FROM ${BASE} AS worker
COPY --from=build /himag.deb /tmp/
# The operator's key is each pod's host key too, and lies in a folder that sshd
# would find too open. Debian's own host keys would be the same in every copy.
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      ca-certificates openmpi-bin openssh-client openssh-server /tmp/himag.deb \
 && rm -rf /tmp/himag.deb /var/lib/apt/lists/* /var/cache/apt/archives/*.deb \
      /etc/ssh/ssh_host_* \
 && useradd --uid 10001 --user-group --create-home --password '*' himag \
 && mkdir /etc/himag \
 && printf '%s\n' 'Port 2222' 'HostKey /home/himag/.ssh/id_rsa' 'PidFile none' \
      'StrictModes no' 'AuthenticationMethods publickey' >/etc/himag/sshd_config \
 && printf '%s\n' 'Port 2222' 'StrictHostKeyChecking no' \
      'UserKnownHostsFile /dev/null' >/etc/ssh/ssh_config.d/himag.conf
COPY --from=build-worker /usr/local/bin/himag-worker /usr/local/bin/
USER 10001:10001
WORKDIR /home/himag

FROM ${BASE}
COPY --from=build /himag.deb /tmp/
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      ca-certificates /tmp/himag.deb \
 && rm -rf /tmp/himag.deb /var/lib/apt/lists/* /var/cache/apt/archives/*.deb \
 && useradd --uid 10001 --user-group --home-dir /var/lib/himag --shell /usr/sbin/nologin himag \
 && install -d -o himag -g himag /var/lib/himag

# Beyond loopback the server starts only with tokens, client certificates or
# --allow-unauthenticated.
ENV HIMAGD_DATA_DIR=/var/lib/himag/store \
    HIMAGD_LISTEN=[::]:7420 \
    HIMAGD_HTTP_LISTEN=[::]:7421
USER 10001:10001
VOLUME /var/lib/himag
EXPOSE 7420 7421
ENTRYPOINT ["himagd"]
