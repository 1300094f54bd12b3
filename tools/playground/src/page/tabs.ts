import { element, setAttributes } from './dom';
import type { View } from './view';

/** A view is built, and its worker started, when its tab is first chosen. */
export interface Tab {
  readonly label: string;
  readonly open: () => View;
}

/** Tabs as the ARIA practices describe them. The address ends in the open tab's name. */
export function mountTabs(list: HTMLElement, main: HTMLElement, tabs: readonly Tab[]): void {
  const views = new Map<number, View>();
  const names = tabs.map(({ label }) => label.toLowerCase());
  const buttons = tabs.map(({ label }, index) => {
    const name = names[index]!;
    const attributes = { role: 'tab', id: `${name}-tab`, 'aria-controls': `${name}-panel` };
    return element('button', attributes, label);
  });
  const panels = names.map((name) =>
    element('div', { role: 'tabpanel', id: `${name}-panel`, 'aria-labelledby': `${name}-tab` }),
  );
  list.append(...buttons);
  main.append(...panels);

  const select = (chosen: number) => {
    for (const [index, tab] of buttons.entries()) {
      const selected = index === chosen;
      setAttributes(tab, { 'aria-selected': String(selected), tabindex: selected ? 0 : -1 });
      panels[index]!.hidden = !selected;
    }
    if (!views.has(chosen)) {
      views.set(chosen, tabs[chosen]!.open());
      panels[chosen]!.append(views.get(chosen)!.node);
    }
    for (const [index, view] of views) view.visible = index === chosen;
    document.title = `${tabs[chosen]!.label} · mcu playground`;
  };
  const choose = (index: number) => {
    history.replaceState(null, '', `#${names[index]}`);
    select(index);
    buttons[index]!.focus();
  };

  for (const [index, tab] of buttons.entries()) {
    tab.addEventListener('click', () => choose(index));
    tab.addEventListener('keydown', (event) => {
      const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (target === undefined || event.altKey || event.metaKey) return;
      event.preventDefault();
      choose((target + tabs.length) % tabs.length);
    });
  }
  const follow = () => select(Math.max(names.indexOf(location.hash.slice(1)), 0));
  addEventListener('hashchange', follow);
  follow();
}
