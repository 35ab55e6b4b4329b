// Under `npm run dev`: loads the page again after each build, and shows compile errors over it.
// It is not bundled, so that it works when the bundle does not.
const POLL_MS = 500;
const banner = document.createElement('pre');
banner.role = 'alert';
banner.style = `position: fixed; inset: auto 0 0; z-index: 9999; max-height: 50vh; overflow: auto; margin: 0;
  padding: 16px; color: white; background: #8b1a2b; white-space: pre-wrap`;

async function poll() {
  const { id, errors } = await (await fetch('/api/build')).json();
  if (errors.length === 0 && id !== window.buildId) location.reload();
  if (banner.textContent !== errors.join('\n\n')) banner.textContent = errors.join('\n\n');
  if (errors.length === 0) banner.remove();
  else if (!banner.isConnected) document.body.append(banner);
}

// While the server is down, the page waits for the next one.
setInterval(() => poll().catch(() => {}), POLL_MS);
