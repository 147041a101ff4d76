import { getDocumentAsync } from 'expo-document-picker';
import { Button, Text, TextInput, View } from 'react-native';
import { useMutation, usePendingCalls, useQuery, WirechartProvider } from 'wirechart/react';
import { addNote, attachFile, client, listNotes } from './api';

function Notes() {
  const { data: saved = [], error } = useQuery(listNotes);
  const unsent = usePendingCalls(addNote).map(({ args }) => `${args.body.text} (not sent yet)`);
  const { mutate } = useMutation(addNote);
  return (
    <>
      <Text>{[...saved, ...unsent].join('\n') || error?.message}</Text>
      <TextInput placeholder="New note" onSubmitEditing={({ nativeEvent: { text } }) => mutate({ body: { text } })} />
    </>
  );
}

function Attach() {
  const { mutate, isPending, progress } = useMutation(attachFile);
  async function pick(): Promise<void> {
    const [picked] = (await getDocumentAsync()).assets ?? [];
    if (picked) void mutate({ body: { file: { uri: picked.uri, name: picked.name, type: picked.mimeType } } });
  }
  return <Button title={isPending ? `${progress?.loaded ?? 0} bytes sent` : 'Attach a file'} onPress={pick} />;
}

export function App() {
  return (
    <WirechartProvider client={client}>
      <View style={{ padding: 48, gap: 16 }}>
        <Notes />
        <Attach />
      </View>
    </WirechartProvider>
  );
}
