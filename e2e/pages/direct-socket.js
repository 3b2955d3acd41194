// direct.min.js has the client of a socket too, so a page that has it loads this in place of socket.min.js.
self.BusbarSocket = Busbar;
