// What to do about a rejection, beyond what its message says. Most messages end in their own cure.

const resend = "The corrected record may have the same id.";

/** @type {Record<string, string | undefined>} */
const cures = {
  malformed: resend,
  invalid: resend,
  limit: resend,
  too_large: "Check the size and its unit. If they are right, split the goods or configure a larger bin, and send it again.",
  duplicate: "If it was only sent twice, do nothing.",
  unknown_bin: "Only an open bin can be closed.",
  too_late: "The bin's list is final: correct it in your own system.",
};

// Where bin types are the cause of too_large, the message says how to change them.
const curesBinTypes = /: (add|raise) a (bin )?type/;

/**
 * Returns "" if the message says it all.
 * @param {{reason: string, message: string}} rejection
 */
export const cureFor = ({ reason, message }) => (reason === "too_large" && curesBinTypes.test(message) ? resend : (cures[reason] ?? ""));
