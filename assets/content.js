// A panel's content as one Dash component. Dash revisits every component it tracks on each update, and none of these has a callback.
(() => {
  const ignore = () => {};

  function render(node) {
    if (!node?.namespace) return node;
    const { children, ...props } = node.props;
    if (node.namespace === "dash_html_components") {
      return React.createElement(node.type.toLowerCase(), { ...props, key: props.id }, ...[children ?? []].flat().map(render));
    }
    // With Plotly's dragging on, a swipe over a chart would not scroll the page.
    if (props.figure && matchMedia("(pointer: coarse)").matches) props.figure.layout.dragmode = false;
    return React.createElement(window[node.namespace][node.type], { ...props, key: props.id, setProps: ignore });
  }

  (window.layouts ??= {}).Content = ({ tree }) => React.createElement(React.Fragment, null, ...[tree].flat().map(render));
})();
