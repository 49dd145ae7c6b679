// Draws each figure from the data beside it. Its data-state is then "drawn".
for (const figure of document.querySelectorAll("figure")) {
    const plot = figure.querySelector(".plot");
    const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
    const image = { format: "svg", filename: figure.dataset.name.replace(/[^\p{L}\p{N}]+/gu, "-") };
    figure.querySelector("button").addEventListener("click", () => Plotly.downloadImage(plot, image));
    Plotly.newPlot(plot, data, layout, { responsive: true, displaylogo: false, toImageButtonOptions: image })
        .then(() => { figure.dataset.state = "drawn"; });
}
