import { registerRootComponent } from 'expo';
import { App } from './notes';

registerRootComponent(App);
