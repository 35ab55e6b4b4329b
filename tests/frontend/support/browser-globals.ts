// What @grafana/ui needs of a browser and jsdom lacks.
import { TextDecoder, TextEncoder } from 'node:util';

class Observer {
  observe() {}
  unobserve() {}
  disconnect() {}
}

Object.assign(globalThis, {
  TextDecoder,
  TextEncoder,
  ResizeObserver: Observer,
  IntersectionObserver: Observer,
  MessageChannel: class {
    port1 = {};
    port2 = { postMessage: () => setTimeout(() => this.port1.onmessage()) };
  },
  structuredClone: (value) => JSON.parse(JSON.stringify(value)),
  matchMedia: () => ({ matches: false, addEventListener() {}, removeEventListener() {} }),
});
HTMLCanvasElement.prototype.getContext = () => ({ measureText: (text) => ({ width: text.length }) });
// Drop-down lists draw only the entries that fit.
for (const size of ['clientWidth', 'clientHeight']) Object.defineProperty(HTMLElement.prototype, size, { value: 2000 });
Element.prototype.getBoundingClientRect = () => ({ width: 2000, height: 2000, top: 0, left: 0, bottom: 0, right: 0 });
