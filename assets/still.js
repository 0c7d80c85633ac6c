// Keeps what the planner is working on at its place on the screen, while the results around it change their height.
// Browsers anchor the scroll position too, but not all of them, and not to an element that is being replaced.
(function () {
  const clientside = (window.dash_clientside = window.dash_clientside || {});
  const sunramp = (clientside.sunramp = clientside.sunramp || {});
  const root = document.documentElement;
  let touched = null; // the part of the page that was last pressed or typed in
  let held = null; // {element, top}: it stays this far below the top of the screen
  let knownScroll = 0; // any other scroll position is the planner's doing
  let awaitedCard = "";

  const topOf = (element) => element.getBoundingClientRect().top;
  const floats = (element) => element.closest(".inputs") && getComputedStyle(element.closest(".inputs")).position === "sticky";
  const onScreen = (element) => topOf(element) < innerHeight && element.getBoundingClientRect().bottom > 0;

  // A page that became shorter than this would be pulled down by the browser.
  function keepRoomFor(scroll) {
    const page = document.querySelector("main [data-route] > :first-child");
    if (page) page.style.minHeight = scroll > 0 ? `${scroll + innerHeight - (topOf(page) + scrollY)}px` : "";
  }

  function restore() {
    if (!held?.element.isConnected) return;
    const scroll = scrollY + topOf(held.element) - held.top;
    if (Math.abs(scroll - scrollY) < 1) return;
    keepRoomFor(scroll);
    window.scrollTo(scrollX, scroll);
    knownScroll = scrollY;
  }
  const resizes = new ResizeObserver(restore);

  function hold(element, top) {
    held = element && { element, top: top ?? topOf(element) };
    knownScroll = scrollY;
    root.style.overflowAnchor = held ? "none" : "";
    resizes.disconnect();
    if (held) document.querySelectorAll(".slot, .tabs, .steps > *").forEach((part) => resizes.observe(part));
  }

  // Call this just before the study or the tab changes.
  sunramp.holdStill = function () {
    const tabs = document.querySelector(".tabs");
    const readingTab = tabs && scrollY > 0 && topOf(tabs) < innerHeight / 2;
    const inUse = touched?.isConnected && !floats(touched) && onScreen(touched);
    awaitedCard = "";
    keepRoomFor(scrollY);
    hold(inUse ? touched : readingTab ? tabs : null);
  };

  sunramp.letGo = function () {
    awaitedCard = "";
    hold(null);
  };

  // Bring an element to the top of the screen, and keep it there until the planner scrolls.
  function showAtTop(element) {
    hold(element, parseFloat(getComputedStyle(root).scrollPaddingTop));
    restore();
  }

  // Bring the open tab into view, and then the chart or table of this name once it is drawn.
  sunramp.showTab = function (card = "") {
    const tabs = document.querySelector(".tabs");
    if (tabs) showAtTop(tabs);
    awaitedCard = card;
  };

  // Bring a chart into view. Its slot is held, since the chart itself is about to be replaced.
  sunramp.showChart = function (card) {
    if (topOf(card) >= 0 && card.getBoundingClientRect().bottom <= innerHeight) return;
    showAtTop(card);
    hold(card.closest(".slot"));
  };

  window.addEventListener("slotdrawn", () => {
    const card = awaitedCard && document.querySelector(`.slot[data-part="tab"] .card[data-name="${awaitedCard}"]`);
    if (card) showAtTop(card);
  });

  window.addEventListener("scroll", () => {
    if (held && Math.abs(scrollY - knownScroll) >= 1) {
      held.top -= scrollY - knownScroll;
      knownScroll = scrollY;
      awaitedCard = "";
      if (!onScreen(held.element)) hold(null);
    }
  }, { passive: true });

  for (const type of ["pointerdown", "keydown", "input"]) {
    // A list's options lie outside the page, and leave their field as the part in use.
    document.addEventListener(type, (event) => (touched = event.target.closest?.(".field, .tabs, .slot, .links") ?? touched), true);
  }
})();
