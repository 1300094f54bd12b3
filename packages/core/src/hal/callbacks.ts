/** A driver's callbacks by name. Given to its constructor, they stand for C's weak functions. */
export type Callbacks<Handle, Name extends string> = {
  readonly [Key in Name]?: (handle: Handle) => void;
};

/** How far a handle is, as the rules of registration see it. */
export type RegistrationState = 'reset' | 'ready' | 'busy';

const MSP_HOOKS = ['mspInit', 'mspDeInit'];

/**
 * ST's two layers of callbacks: the weak functions, and those registered over them at run time.
 * Registering needs a ready handle, except that the MSP hooks can also be set before Init.
 */
export class CallbackTable<Handle, Name extends string> {
  readonly #handle: Handle;
  readonly #names: readonly Name[];
  readonly #weak: Callbacks<Handle, Name>;
  readonly #registered = new Map<Name, (handle: Handle) => void>();

  constructor(handle: Handle, names: readonly Name[], weak: Callbacks<Handle, Name> = {}) {
    this.#handle = handle;
    this.#names = names;
    this.#weak = weak;
  }

  call(name: Name): void {
    (this.#registered.get(name) ?? this.#weak[name])?.(this.#handle);
  }

  /** What calling ST's function by name does. */
  callWeak(name: Name): void {
    this.#weak[name]?.(this.#handle);
  }

  /** False if the rules refuse it. */
  register(name: Name, callback: (handle: Handle) => void, state: RegistrationState): boolean {
    if (typeof callback !== 'function' || !this.#allows(name, state)) return false;
    this.#registered.set(name, callback);
    return true;
  }

  /** Returns to the weak function. False if the rules refuse it. */
  unregister(name: Name, state: RegistrationState): boolean {
    if (!this.#allows(name, state)) return false;
    this.#registered.delete(name);
    return true;
  }

  /** Init from the reset state forgets all but the MSP hooks; RESET_HANDLE_STATE forgets those. */
  forget(which: 'events' | 'msp'): void {
    for (const name of this.#names) {
      if (MSP_HOOKS.includes(name) === (which === 'msp')) this.#registered.delete(name);
    }
  }

  #allows(name: Name, state: RegistrationState): boolean {
    return (
      this.#names.includes(name) &&
      (state === 'ready' || (state === 'reset' && MSP_HOOKS.includes(name)))
    );
  }
}
