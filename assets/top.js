// Scrolls to the top of the page whenever its data changes.

export default function ({ parentElement, data }) {
  if (parentElement.place && parentElement.place !== data.place) {
    document.querySelector('[data-testid="stMain"]').scrollTo(0, 0);
  }
  parentElement.place = data.place;
}
