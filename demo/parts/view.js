// Calamity's View example, on the drop-in. The view is an emitter of its own, which the bridge triggers.
{
  class View {
    element = document.querySelector('#view');
    opener = document.querySelector('#openButton');

    render() {
      this.trigger('beforeRender');
      Busbar.bridge(this.element, this, { 'click #closeButton': 'closeButtonClicked' });
      this.trigger('afterRender');
    }

    hide() {
      [this.element.hidden, this.opener.hidden] = [true, false];
      this.opener.focus();
    }

    show() {
      [this.element.hidden, this.opener.hidden] = [false, true];
      this.element.querySelector('#closeButton').focus();
    }
  }
  Calamity.emitter(View.prototype);

  const view = new View();
  view.on('closeButtonClicked', () => view.hide());

  // The page's bus hears the view's events too, and can reopen it.
  const bus = Busbar.globalBus();
  view.on('*', (message) => bus.trigger(`view.${message.address}`, message.data));
  bus.on('view.open', () => view.show());

  view.render();
}
