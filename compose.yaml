# One server, reachable from this machine. docs/operations.md says how to make
# secrets/tokens.
services:
  himagd:
    build: .
    image: himag:1.0.0
    command: [--tokens-file=/run/secrets/tokens]
    ports:
      - 127.0.0.1:7420:7420
      - 127.0.0.1:7421:7421
    volumes:
      - store:/var/lib/himag
    secrets: [tokens]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 4g
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  store:

secrets:
  tokens:
    file: secrets/tokens
