onmessage = ({ data: file }) => {
  // Chromium has an Observable of its own.
  delete self.Observable;
  const before = new Set(Object.getOwnPropertyNames(self));
  importScripts('/deliver.js');
  before.add('deliver');
  importScripts(`/dist/${file}.min.js`);
  const globals = Object.getOwnPropertyNames(self).filter((name) => !before.has(name));
  postMessage({ globals, delivered: self.deliver[file](self[globals[0]]) });
};
