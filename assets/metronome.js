// Asks for the next step of an animation once the charts show this one, so that a slow browser skips none.

const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

export default function ({ parentElement, data, setTriggerValue }) {
  if (parentElement.step === data.step) return;
  parentElement.step = data.step;
  const isCurrent = () => parentElement.isConnected && parentElement.step === data.step;
  (async () => {
    await sleep(0);
    await Promise.allSettled([...document.querySelectorAll(".cv-chart")].map((chart) => chart.queue));
    await sleep(data.pause);
    // Streamlit drops an event when another rerun overtakes it, so ask until the step changes.
    while (isCurrent()) {
      setTriggerValue("beat", data.step);
      await sleep(5);
    }
  })();
}
