FROM node:22-bookworm AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts
# npm goes on when an optional package fails to build, but this image is of little use without SQLite.
RUN node -e "require('better-sqlite3')(':memory:')"

FROM node:22-bookworm-slim
# tini reaps what local MCP servers leave behind; git is for `diff main:spec.yaml`.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates git tini && rm -rf /var/lib/apt/lists/*
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN chmod +x /app/dist/cli/main.js && ln -s /app/dist/cli/main.js /usr/local/bin/driftmend && install -d -o node /workspace
USER node
WORKDIR /workspace
EXPOSE 7420
ENTRYPOINT ["tini", "--", "driftmend"]
CMD ["serve", "--host", "0.0.0.0"]
