package demo

var dataScenes []scene
