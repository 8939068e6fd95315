import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { address, go } from '../address';
import type { Moment } from '../moment';
import { typeName } from '../names';
import { partsOf } from '../topology';
import { Entry } from '../ui/entry';
import { notify } from './notices';
import { SignIn } from './sign-in';

const PAGES = { '': 'Plant', events: 'Events', trends: 'Trends', compare: 'Compare' };

export function TopBar({ moment, page }: { moment?: Moment; page: string }): VNode {
  const isRunList = address.use().pathname.replace(/\/$/, '') === '/runs';
  const pages = Object.entries(PAGES).filter(([name]) => name !== 'compare' || moment?.isLive === false);
  const open = page.startsWith('devices/') ? '' : page;
  return (
    <header class="top">
      <button class="skip" onClick={() => document.querySelector('main')?.focus()}>
        Skip to the content
      </button>
      <a class="brand" href="/">
        <img src="/console/icon.svg" alt="" width="22" height="22" />
        plctwin
      </a>
      {moment && <span class="plant-name">{moment.topology.plant}</span>}
      <nav aria-label="Pages">
        {pages.map(([name, title]) => (
          <a href={moment?.link(name) ?? `/${name}`} aria-current={!isRunList && name === open && 'page'}>
            {title}
          </a>
        ))}
        <a href="/runs" aria-current={isRunList && 'page'}>
          Runs
        </a>
      </nav>
      {moment && <DeviceSearch moment={moment} />}
      <SignIn />
    </header>
  );
}

function DeviceSearch({ moment }: { moment: Moment }): VNode {
  const { topology } = moment;
  const devices = useMemo(() => topology.cells.flatMap(partsOf), [topology]);
  // Thousands of options would hold up the first view, so they wait until a field has the focus.
  const [isWanted, setWanted] = useState(false);
  const options = useMemo(
    () =>
      isWanted && (
        <datalist id="device-names">
          {devices.map(({ name, type }) => (
            <option value={name}>{typeName(type)}</option>
          ))}
        </datalist>
      ),
    [devices, isWanted],
  );
  useEffect(() => {
    const want = ({ target }: Event): void => void ((target as Element).matches('[list]') && setWanted(true));
    addEventListener('focusin', want);
    addEventListener('keydown', focusOnSlash);
    return () => {
      removeEventListener('focusin', want);
      removeEventListener('keydown', focusOnSlash);
    };
  }, []);
  const open = (text: string): boolean => {
    const wanted = text.trim().toLowerCase();
    const found =
      devices.find(({ name }) => name === wanted) ?? devices.find(({ name }) => name.includes(wanted));
    if (found) go(moment.link(`devices/${found.name}`));
    else notify(`There is no device "${text}".`);
    return found !== undefined;
  };
  return (
    <search>
      <Entry label="Go to a device" placeholder="Go to a device  /" list="device-names" onEnter={open} />
      {options}
    </search>
  );
}

function focusOnSlash(event: KeyboardEvent): void {
  if (event.key !== '/' || (event.target as Element).matches('input:not([type=range]), textarea, select'))
    return;
  event.preventDefault();
  document.querySelector<HTMLElement>('.top search input')?.focus();
}
