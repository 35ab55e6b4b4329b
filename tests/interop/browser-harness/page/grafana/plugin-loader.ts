import * as emotion from '@emotion/css';
import * as data from '@grafana/data';
import * as runtime from '@grafana/runtime';
import * as ui from '@grafana/ui';
import * as react from 'react';
import * as rxjs from 'rxjs';

const PACKAGES = {
  '@emotion/css': emotion,
  '@grafana/data': data,
  '@grafana/runtime': runtime,
  '@grafana/ui': ui,
  react,
  rxjs,
};

/** Loads module.js as an anonymous AMD module. */
export function loadPlugin() {
  return new Promise((resolve) => {
    window.define = (names, factory) => resolve(factory(...names.map((name) => PACKAGES[name])).plugin);
    document.head.append(Object.assign(document.createElement('script'), { src: '/module.js' }));
  });
}
