<property-set>
  <property><id>one-inside</id><formula><all-paths><globally><integer-le>
    <tokens-count><place>critical(1)</place><place>critical(2)</place></tokens-count>
    <integer-constant>1</integer-constant>
  </integer-le></globally></all-paths></formula></property>
  <property><id>most-waiting</id><formula><place-bound><place>waiting(1)</place></place-bound></formula></property>
</property-set>
