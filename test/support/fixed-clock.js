// Loaded into a server before its own code: the time starts at CLOCK_STARTS_AT.
const realNow = Date.now;
const shift = Date.parse(process.env.CLOCK_STARTS_AT) - realNow();
Date.now = () => realNow() + shift;
