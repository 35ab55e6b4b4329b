// What several dashboards say or link to.
import { drillDown, variable } from './parts';

/** The threshold of the rule in provisioning/alerting/pathdelay.yaml. */
export const ALERT_THRESHOLD_US = 5000;
export const SLOW_IN_RED = { max: ALERT_THRESHOLD_US };

export const ON_ARRIVAL = 'Delay on arrival counts from where the packet entered the measured network.';
export const ADDS_LATER = `${ON_ARRIVAL} What the onward link adds shows at the next node, and on the Paths dashboard.`;

export const NODE = variable('node', 'Node');

export const TO_NODE = drillDown('This node and its interfaces', 'node', 'node');
export const TO_NEXT_HOPS = drillDown('Next hops and segments of this node', 'next-hops', 'node');
export const TO_CUSTOMERS = drillDown('Customers at this node', 'customers', 'node');
export const TO_APPLICATIONS = drillDown('Applications at this node', 'applications', 'node');
export const TO_PATHS = drillDown('The hops that leave this node', 'paths', 'node');
export const TO_HEALTH = drillDown("Health of this node's export", 'health', 'node');
export const TO_INGRESS = drillDown('This ingress interface', 'node', 'node', 'ingressInterface');
export const TO_EGRESS = drillDown('This egress interface', 'node', 'node', 'egressInterface');
export const TO_NEXT_HOP = drillDown('This next hop', 'next-hops', 'node', 'nextHop');
export const TO_COMMUNITY = drillDown('This community', 'customers', 'bgpCommunity');
export const TO_COMMUNITY_APPLICATIONS = drillDown('Applications of this community', 'applications', 'bgpCommunity');
