jQuery(($) => {
  let clicks = 0;
  $('#counter').on('click', ({ target }) => $(target).text(`Clicked ${++clicks} times`));
});
