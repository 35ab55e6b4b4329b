# The Ubuntu variant, because the backend needs glibc, which the default image lacks on arm64.
ARG GRAFANA_IMAGE=grafana/grafana:13.0.1-ubuntu

FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build

FROM build AS command-packages
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund

# The pathdelay command: a collector of its own, or the simulated network.
FROM node:22-bookworm-slim AS command
WORKDIR /opt/pathdelay
COPY --from=command-packages /source/node_modules node_modules
COPY --from=build /source/build/pathdelay.mjs build/
# A volume mounted here takes this owner.
RUN install -d -o node -g node /var/lib/pathdelay
USER node
ENTRYPOINT ["node", "/opt/pathdelay/build/pathdelay.mjs"]

# Grafana with the plugin installed.
FROM ${GRAFANA_IMAGE} AS grafana
ENV GF_PLUGINS_ALLOW_LOADING_UNSIGNED_PLUGINS=pathdelay-ipfix-datasource
COPY --from=build --chown=472:0 /source/dist /var/lib/grafana/plugins/pathdelay-ipfix-datasource
