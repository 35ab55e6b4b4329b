// Stands in for style sheets, and for the component that would fetch icons.
export default () => null;
