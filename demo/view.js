class View {
  element = document.querySelector('#view');

  render() {
    this.trigger('beforeRender');
    Busbar.bridge(this.element, this, { 'click #closeButton': 'closeButtonClicked' });
    this.trigger('afterRender');
  }

  hide() {
    this.element.hidden = true;
  }
}
Calamity.emitter(View.prototype);

const view = new View();
view.on('closeButtonClicked', () => view.hide());
view.render();
