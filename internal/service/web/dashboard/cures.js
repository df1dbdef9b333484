// What to do about a rejection. Its message gives the cause.

/** @type {Record<string, string | undefined>} */
const cures = {
  too_large: "Check the size and its unit. If they are right, split the goods or configure a larger bin, and send it again.",
  duplicate: "If it was sent twice, do nothing. If it is new, send it under a new id.",
  unknown_bin: "Close only bins that are open.",
  unknown_item: "Cancel only items that are in an open bin.",
  unknown_tenant: "Check the tenant's name, or configure the tenant, and send it again.",
  too_late: "The bin's list is final: correct it in your own system.",
  blocked: "Cancel the items that came after it first.",
  interrupted: "Unpack its bins, and send it again.",
  limit: "Bring it within the limit, and send it again.",
};

/** @param {{reason: string}} rejection */
export const cureFor = ({ reason }) => cures[reason] ?? "Correct the record, and send it again.";
