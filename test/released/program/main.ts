// A program written for release 0.1.0. It must compile and pass, unchanged, with every later release.
import "./closed-unions.js";
import "./commands.js";
import "./dialogue.js";
import "./extensions.js";
import "./options.js";
import "./outside-adapter.js";
import "./stored.js";
