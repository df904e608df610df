image: {tag: v1}
power: 10
note: none
