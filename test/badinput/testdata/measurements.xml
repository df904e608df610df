<?xml version="1.0"?>
<measCollecFile xmlns="http://www.3gpp.org/ftp/specs/archive/32_series/32.435#measCollec">
  <fileHeader vendorName="Acme">
    <fileSender localDn="gNB-7" elementType="gNB"/>
    <measCollec beginTime="2024-05-15T07:00:00+01:00"/>
  </fileHeader>
  <measData>
    <managedElement localDn="ME=1"/>
    <measInfo measInfoId="cells">
      <granPeriod duration="PT900S" endTime="2024-05-15T07:15:00+01:00"/>
      <measTypes>calls
        drops</measTypes>
      <measValue measObjLdn="Cell=Café"><measResults>12
        3</measResults></measValue>
      <measValue measObjLdn="Cell=Other"><measResults>4 NIL</measResults></measValue>
    </measInfo>
  </measData>
  <fileFooter><measCollec endTime="2024-05-15T07:15:00+01:00"/></fileFooter>
</measCollecFile>
