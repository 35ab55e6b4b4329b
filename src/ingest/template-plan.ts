import type { Layout } from '../ipfix/layout';
import { DIMENSION_TABLE } from '../model/dimension-table';
import type { NodeSettings } from '../model/settings';
import { TimeReader } from './exporters/time-reader';
import { findAddresses } from './fields';
import { KeyPlan } from './key-plan/key-plan';
import { MeasurementReader } from './measurement-reader';
import { OptionsReader } from './options-reader';
import { OptionLocator } from './per-packet/option-locator';
import type { DelayRules } from './rules';

/** Everything that is worked out once for a template, under one set of rules. */
export class TemplatePlan {
  readonly exporterFields: number[];
  readonly options: OptionsReader;
  readonly measurements: MeasurementReader;
  /** Set if the template has a field that could hold IOAM or Alternate Marking options. */
  readonly optionLocator: OptionLocator | undefined;
  private keyPlan: KeyPlan | undefined;
  private timeReader: TimeReader | undefined;
  private nodeMeasurements: Map<NodeSettings, MeasurementReader> | undefined;

  constructor(
    private readonly layout: Layout,
    readonly rules: DelayRules,
  ) {
    this.exporterFields = findAddresses(layout, DIMENSION_TABLE.exporter.elements).map(({ index }) => index);
    this.options = new OptionsReader(layout);
    this.measurements = new MeasurementReader(layout, undefined);
    this.optionLocator = OptionLocator.find(layout, rules);
  }

  // These two are built on first use, since most templates carry no delay.
  get key(): KeyPlan {
    return (this.keyPlan ??= new KeyPlan(this.layout, this.rules));
  }

  get time(): TimeReader {
    return (this.timeReader ??= new TimeReader(this.layout));
  }

  measurementsOf(node: NodeSettings): MeasurementReader {
    this.nodeMeasurements ??= new Map();
    let reader = this.nodeMeasurements.get(node);
    if (!reader) this.nodeMeasurements.set(node, (reader = new MeasurementReader(this.layout, node)));
    return reader;
  }
}
