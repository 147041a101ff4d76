import { useCallback, useState, type ReactElement, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import type { Client } from '../client/client.ts';
import { WirechartProvider } from '../react/provider.ts';
import { drawingStyles, palette } from './chart/styles.ts';

export interface CommonProps {
  /** Default: the provider's. */
  client?: Client;
  /** Default: `'system'`. */
  theme?: 'system' | 'light' | 'dark';
}

// On a shadow host, only `!important` outranks the page's own rules.
const baseStyles = `
:host { all: initial !important; display: contents !important; }
.root { ${palette} display: contents; direction: ltr; }
.root[data-theme='light'] { color-scheme: light; }
.root[data-theme='dark'] { color-scheme: dark; }
${drawingStyles}`;

interface ShadowProps extends CommonProps {
  css: string;
  children: ReactNode;
}

/** Renders its children in an open shadow root, in the browser only. */
export function Shadow({ theme, css, children }: ShadowProps): ReactElement {
  const [root, setRoot] = useState<ShadowRoot>();
  const attach = useCallback(
    (host: HTMLElement | null): void => {
      if (!host) return;
      const shadow = host.shadowRoot ?? host.attachShadow({ mode: 'open' });
      // Unlike a `<style>`, an adopted sheet passes a strict Content Security Policy.
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(baseStyles + css);
      shadow.adoptedStyleSheets = [sheet];
      setRoot(shadow);
    },
    [css],
  );
  const content = (
    <div className="root" data-theme={theme}>
      {children}
    </div>
  );
  return (
    <div ref={attach} data-wirechart="">
      {root && createPortal(content, root)}
    </div>
  );
}

export function withClient(client: Client | undefined, element: ReactElement): ReactElement {
  return client ? <WirechartProvider client={client}>{element}</WirechartProvider> : element;
}
