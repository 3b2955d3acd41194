window.bus.on('far', async () => {
  throw new Error('rejected on purpose');
});
