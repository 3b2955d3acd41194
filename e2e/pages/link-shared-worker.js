importScripts('/far.js', '/link-peer.js');

self.onconnect = ({ ports: [port] }) => Busbar.link(self.bus, port, self.ALL);
