import { render } from 'preact';
import { followLinks } from './address';
import { listenToPulse } from './pulse';
import { takeTokenFromLink } from './session';
import { App } from './shell/app';
import './styles/index.css';

takeTokenFromLink();
followLinks();
listenToPulse();
render(<App />, document.body);
