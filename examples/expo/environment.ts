import NetInfo from '@react-native-community/netinfo';
import { AppState } from 'react-native';
import type { Environment } from 'wirechart';

let isOnline = true;

export const environment: Environment = {
  isOnline: () => isOnline,
  isVisible: () => AppState.currentState !== 'background',
  subscribe(listener) {
    const app = AppState.addEventListener('change', (state) => state === 'active' && listener('focus'));
    const stopNetInfo = NetInfo.addEventListener(({ isConnected }) => {
      const wasOnline = isOnline;
      isOnline = isConnected !== false;
      if (isOnline && !wasOnline) listener('reconnect');
    });
    return () => {
      app.remove();
      stopNetInfo();
    };
  },
};
