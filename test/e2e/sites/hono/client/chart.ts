import Chart from 'chart.js/auto';

export function drawChart(canvas: HTMLCanvasElement, counts: Map<string, number>) {
  return new Chart(canvas, {
    type: 'bar',
    data: {
      labels: [...counts.keys()],
      datasets: [{ label: 'In the basket', data: [...counts.values()], backgroundColor: 'teal' }],
    },
  });
}
