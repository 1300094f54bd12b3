import type { DmaDescription } from '../device';
import { UsageError } from '../errors';
import type { DmaWiring, Line } from '../peripheral';
import type { Kernel } from '../runtime/kernel';
import { DmaController } from './model/controller';
import { Dmamux } from './model/mux';
import { RequestLine, type RequestSource } from './model/request-line';
import type { DmaUnit } from './model/unit';
import { unitPlaces } from './registers';

/** A chip's DMA controllers, and the wiring from request lines to their streams or channels. */
export class DmaFabric {
  /** The streams and channels that an initialised driver holds, each with that driver. */
  readonly claimed = new Map<string, object>();
  private readonly description: DmaDescription;
  private readonly controllers: DmaController[] = [];
  private readonly mux: Dmamux | undefined;
  private readonly wirings = new Map<string, DmaWiring>();
  /** By mux ID, or by `unit:selection`. */
  private readonly lines = new Map<number | string, RequestLine>();

  constructor(private readonly kernel: Kernel) {
    const { dma, peripherals } = kernel.device;
    this.description = dma;
    const places = unitPlaces(dma);
    for (const name of new Set(places.map((place) => place.controller))) {
      const own = places.filter((place) => place.controller === name);
      this.controllers.push(
        new DmaController(kernel, this, kernel.addSite(name, peripherals[name]!), own),
      );
    }
    this.mux =
      dma.mux && new Dmamux(this, kernel.addSite('DMAMUX1', peripherals.DMAMUX1!), dma.mux);
    kernel.resetListeners.push(() => this.claimed.clear());
  }

  /** The copy that is put off for the burst in progress. */
  get deferredCopy(): DmaUnit | undefined {
    return this.controllers[0]!.deferredCopy ?? this.controllers[1]!.deferredCopy;
  }

  /** A controller whose copy would stand in the way of a burst that is otherwise possible now. */
  copierToDefer(): DmaController | undefined {
    if (!this.kernel.scheduler.unobserved) return undefined;
    return this.controllers.find((controller) => controller.loneCopy);
  }

  /** Where the named request arrives on this chip. */
  wiringOf(request: string): DmaWiring {
    const { mux, routes } = this.description;
    const wiring = this.wirings.get(request) ?? {
      muxId: mux?.requests[request],
      routes: routes?.[request],
    };
    if (mux ? typeof wiring.muxId !== 'number' : !Array.isArray(wiring.routes)) {
      throw new UsageError(
        'unknown-dma-request',
        `The ${this.kernel.device.name} has no DMA request named ${request}.`,
      );
    }
    return wiring;
  }

  addRequest(name: string, peripheralBase: number, wiring: DmaWiring | undefined): RequestLine {
    if (wiring) this.wirings.set(name, wiring);
    const { muxId, routes } = this.wiringOf(name);
    const line = new RequestLine(this, peripheralBase);
    for (const key of this.mux ? [muxId!] : routes!.map((route) => route.join(':'))) {
      if (this.lines.has(key)) {
        throw new UsageError(
          'duplicate-dma-request',
          `Another peripheral drives the DMA request of ${name}.`,
        );
      }
      this.lines.set(key, line);
    }
    return line;
  }

  signal(name: string): Line {
    return this.mux?.signal(name) ?? { set: () => undefined };
  }

  lineAtMux(id: number): RequestLine | undefined {
    return this.lines.get(id);
  }

  sourceOf(unit: DmaUnit): RequestSource | undefined {
    return this.mux
      ? this.mux.sourceOf(unit.place.muxChannel)
      : this.lines.get(`${unit.name}:${unit.selection}`);
  }

  /** Stops a stream or channel in no time and lowers its flags, for a program that can no longer do so. */
  abandon(name: string): void {
    for (const { units } of this.controllers) units.find((unit) => unit.name === name)?.abandon();
  }

  runningUnits(): DmaUnit[] {
    return this.controllers[0]!.running.concat(this.controllers[1]!.running);
  }

  anyRunning(test: (unit: DmaUnit) => boolean): boolean {
    return this.controllers[0]!.running.some(test) || this.controllers[1]!.running.some(test);
  }

  arbitrate(): void {
    for (const controller of this.controllers) controller.arbitrate();
  }

  reroute(): void {
    for (const controller of this.controllers) controller.refresh();
  }
}
