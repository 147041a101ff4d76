import * as wirechart from 'wirechart';

Object.assign(globalThis, { wirechart });
