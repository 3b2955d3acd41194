define(() => 'unharmed');
