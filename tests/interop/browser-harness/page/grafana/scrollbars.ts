// Grafana's table imports this CommonJS package's default export, which esbuild gives to an .mjs file as an object.
export { Scrollbars as default } from '../../../../../node_modules/react-custom-scrollbars-2';
