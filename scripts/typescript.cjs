// An ES import makes Node and tsx scan all of the compiler's source first, which takes seconds.
// Node would also follow a direct re-export, hence the variable.
const ts = require("typescript");

module.exports = ts;
