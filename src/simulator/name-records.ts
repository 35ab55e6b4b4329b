// Options records that name a node's interfaces and VRFs.
import { VARIABLE_LENGTH } from '../ipfix/layout';
import { recordFormat, type ExportRecord, type RecordFormat } from './export-record';
import { CUSTOMERS } from './flows';
import { interfacesOf, type NetworkNode } from './topology';

interface Naming {
  node: NetworkNode;
  index: number;
  name: string;
}

const SCOPE_FIELDS = 2;

/** The exporter's address is in the scope: several nodes may send from one address, and each has its own names. */
function nameFormat(templateId: number, indexElement: number, nameElement: number): RecordFormat<Naming> {
  return recordFormat<Naming>(
    templateId,
    [
      [130, 4, ({ node }) => node.address], // exporterIPv4Address
      [indexElement, 4, ({ index }) => index],
      [nameElement, VARIABLE_LENGTH, ({ name }) => Buffer.from(name)],
    ],
    SCOPE_FIELDS,
  );
}

const INTERFACE_NAME = nameFormat(258, 10, 82); // ingressInterface, interfaceName
const VRF_NAME = nameFormat(259, 234, 236); // ingressVRFID, VRFname

export const NAME_TEMPLATES = [INTERFACE_NAME.template, VRF_NAME.template];

export function nameRecords(node: NetworkNode): ExportRecord[] {
  return [
    ...interfacesOf(node).map(({ index, name }) => INTERFACE_NAME.encode({ node, index, name })),
    ...CUSTOMERS.map(({ vrf, name }) => VRF_NAME.encode({ node, index: vrf, name })),
  ];
}
