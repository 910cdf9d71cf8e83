// Flows store tokens, so these have to work in every release. Add to them, and never change one.
export const VERSION_1 = {
  'a first read':
    'AXicHYxBCoMwEEWv0n66FBxDK5Jtz9ADTOOgwXQizbiS3L2ku8d__HdiizrDI6ysixR0iLofBn_C-J2kqazGwdChSJJg8EhcTPkjqB32XKLFrP_Ll8MWdWmc97aWhrdZkrHlTRQeIxHRdB1c7-69Izde6OFp8gO1XCxPPpbVXju8fQ-ptf4Avdw1YQ',
  now: 'AXicJYxBDsIgEEWvoj8uSaREG2XrAVx5AGwnLQEHUqaLpuHuBt29vJ_3dwTPIyyG2fFEBQqe8yqwO8S9I7UpsbhBoFAo0iCwiK4Iuw-hKuRUvPjEv2RxQ_A8NU652dLwNFIUJykQw6LXWuv7sTNnczkbbfqDvlp9s51ud4G28uS4wcqykoIvD7dOs7zy39Ravz5IOyo',
};
